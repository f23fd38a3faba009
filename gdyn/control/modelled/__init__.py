"""Shifts by the controller, which works the commands out from a model of the gearbox.

Seen from the input, every shift is a handover between two clutches side by side:

    J·dω_in/dt = T − U_off − U_on,        output torque = r_old·U_off + r_new·U_on

`sequence.py` has the phases, `course.py` the speed that the input is to follow, `torques.py` the
U and T that give it, and `commands.py` what the elements are told.
"""
