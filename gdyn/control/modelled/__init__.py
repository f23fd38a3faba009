"""Shifts by the controller, which works the commands out from a model of the gearbox.

Seen from the input, every shift is a handover between two clutches side by side:

    J·dω_in/dt = T − U_off − U_on,        output torque = r_old·U_off + r_new·U_on

`plan.py` knows the shift in hand and `sequence.py` its phases. `course.py` has the speed that the
input is to follow, and `balance.py` the torque that this takes. `torques.py` shares that between
the clutches and the engine, and `commands.py` tells the elements.
"""
