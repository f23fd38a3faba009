"""A tape's arithmetic as machine code, once it has been interpreted often enough to pay for that.

The code rounds as the interpreter does, so no result tells which of the two ran. Tables, Python
functions, `sin`, `exp` and powers stay with the interpreter, which runs the stretches between them.
"""

import threading
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from llvmlite import binding as llvm

from gdyn.solver.jit import INTERPRETED
from gdyn.system.expression import Op
from gdyn.system.system import Arrays
from gdyn.system.tape import MINUS_ONE, MINUS_ZERO, ONE

WORTHWHILE = 100_000  # evaluations, on which the translation would save about what it costs
LONGEST_STRETCH = 100  # lines: LLVM's time grows faster than a function's length

# In LLVM's words, with {r} for the result and {r}t for a step on the way.
_WHERE = "{r}t = fcmp %s double %s\n{r} = select i1 {r}t, double %s, double %s"
_ARITHMETIC = {
    Op.MULTIPLY_ADD: "{r}t = fmul double {a}, {b}\n{r} = fadd double {r}t, {c}",
    Op.DIVIDE: "{r} = fdiv double {a}, {b}",
    Op.MINIMUM: _WHERE % ("olt", "{b}, {a}", "{b}", "{a}"),
    Op.MAXIMUM: _WHERE % ("ogt", "{b}, {a}", "{b}", "{a}"),
    Op.ABSOLUTE: "{r} = call double @llvm.fabs.f64(double {a})",
    Op.WHERE: _WHERE % ("ogt", "{a}, 0.0", "{b}", "{c}"),
    Op.GREATER: _WHERE % ("ogt", "{a}, {b}", "1.0", "0.0"),
    Op.SQRT: "{r} = call double @llvm.sqrt.f64(double {a})",
}
_BY_FACTOR = {ONE: "{r} = fadd double {c}, {a}", MINUS_ONE: "{r} = fsub double {c}, {a}"}
_BY_TERM = {MINUS_ZERO: "{r} = fmul double {a}, {b}"}
_DECLARED = "declare double @llvm.fabs.f64(double)\ndeclare double @llvm.sqrt.f64(double)\n"


class Translation:
    """Shared by all runs of one tape, whatever their numbers."""

    def __init__(self, code: bytes, sections: bytes) -> None:
        self._code = np.frombuffer(code, np.uint32).reshape(-1, 5)
        self._sections = np.frombuffer(sections, np.uint32)
        self.stretches = np.zeros(len(self._code), np.int64)  # as in `Work`
        self._evaluations, self._engine, self._lock = 0, None, threading.Lock()

    def count(self, evaluations: int) -> None:
        self._evaluations += evaluations
        if self._evaluations > WORTHWHILE:
            self.make()

    def make(self) -> None:
        if not self._engine and not INTERPRETED:
            with self._lock:
                self._engine = self._engine or self._translate()

    def _translate(self) -> Any:
        code = self._code.tolist()
        stretches = [
            stretch
            for first, end in pairwise(self._sections.tolist())
            for stretch in _stretches(code, first, end)
        ]
        text = _DECLARED + "".join(_function(code, *stretch) for stretch in stretches)
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
            features=llvm.get_host_cpu_features().flatten(), opt=0, jit=True
        )
        engine = llvm.create_mcjit_compiler(
            llvm.parse_assembly(text, llvm.create_context()), machine
        )
        engine.finalize_object()
        addresses = np.zeros_like(self.stretches)
        for first, _ in stretches:
            addresses[first] = engine.get_function_address(f"line{first}")
        self.stretches = addresses
        return engine


def translation_of(arrays: Arrays) -> Translation:
    return _translation(arrays.code.tobytes(), arrays.sections.tobytes())


_translation = lru_cache(maxsize=64)(Translation)


def _stretches(code: list[list[int]], first: int, end: int) -> list[tuple[int, int]]:
    found = []
    for line in range(first, end + 1):
        arithmetic = line < end and code[line][0] in _ARITHMETIC
        if not arithmetic or line - first == LONGEST_STRETCH:
            found += [(first, line)] * (line > first)
            first = line if arithmetic else line + 1
    return found


def _function(code: list[list[int]], first: int, end: int) -> str:
    """It takes the address of the registers, and returns the line at which to go on."""
    lines = [
        f"define i64 @line{first}(i64 %address) nounwind {{",
        "%v = inttoptr i64 %address to double*",
    ]
    known: set[int] = set()
    for op, result, *operands in code[first:end]:
        for register in dict.fromkeys((*operands, result)):
            if register not in known:
                known.add(register)
                lines.append(f"%p{register} = getelementptr double, double* %v, i64 {register}")
                if register != result:
                    lines.append(f"%r{register} = load double, double* %p{register}")
        a, b, c = (f"%r{register}" for register in operands)
        form = _ARITHMETIC[Op(op)]
        if op == Op.MULTIPLY_ADD:
            form = _BY_TERM.get(operands[2]) or _BY_FACTOR.get(operands[1]) or form
        lines.append(form.format(r=f"%r{result}", a=a, b=b, c=c))
        lines.append(f"store double %r{result}, double* %p{result}")
    return "\n".join([*lines, f"ret i64 {end}", "}\n"])
