"""The code that is generated for AVX2, whatever this processor has beyond it."""

import sys

import pytest
from llvmlite import binding

from tests.support import ROOT, run_process

AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2"}
SCRIPT = """
from numba.core.registry import cpu_target
from tests.algorithms.test_against_plain import TRACES, test_reference_traces
from tests.support import COIN, simulate

assert "avx512" not in cpu_target.target_context.codegen().magic_tuple()[2]
for trace in TRACES:
    if trace["algorithm"] in ("lb-inf-v", "tsallis-inf-rv"):
        test_reference_traces(trace)
        print(trace["algorithm"])
crowd, alone = (simulate(COIN, "lb-inf-v", 400, seeds)["beta"] for seeds in (21, [13]))
assert (crowd[13] == alone[0]).all()
"""


@pytest.mark.heavy
@pytest.mark.skipif(not binding.get_host_cpu_features().get("avx2"), reason="no AVX2 here")
def test_the_traces_match_and_a_seed_ignores_its_neighbours():
    result = run_process([sys.executable, "-c", SCRIPT], AVX2 | {"PYTHONPATH": str(ROOT)})
    assert result.returncode == 0, result.stderr
    assert set(result.stdout.split()) == {"lb-inf-v", "tsallis-inf-rv"}
