"""The installed package, and its manual."""
import importlib.metadata
import re
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=120, **options)


def test_the_wheel_is_for_one_platform_and_needs_only_numpy():
    distribution = importlib.metadata.distribution("diffnet")
    assert re.search(r"^Tag: py3-none-(linux|macosx|win)_", distribution.read_text("WHEEL"), re.MULTILINE)
    assert [needed for needed in distribution.requires if "extra" not in needed] == ["numpy>=1.21"]


def test_numpy_alone_will_do():
    done = python("-c", """
import sys
sys.modules.update(pandas=None, networkx=None, scipy=None)
import diffnet, numpy
result = diffnet.simulate(topology=1 - numpy.eye(3), cost={"features": numpy.eye(3), "targets": [1, 2, 3]},
                          stop={"rounds": 2})
print(result.experiments[0].estimates.shape, "<img" in result._repr_html_())
result.table("learning")
""")
    assert done.stdout == "(3, 3) True\n"
    assert "ImportError: a table is a DataFrame, so it needs pandas" in done.stderr


def test_the_module_is_the_command():
    done = python("-m", "diffnet", "run", "absent")
    assert (done.returncode, done.stderr[:16]) == (2, "diffnet: absent:")


def test_building_without_go_says_so():
    done = python("-c", "import wheel_with_go; wheel_with_go.build_wheel('.')",
                  env={"PATH": "", "PYTHONPATH": str(CHECKOUT / "python/backend"), "PYTHONDONTWRITEBYTECODE": "1"})
    assert done.stderr.startswith("error: building diffnet needs Go")


@pytest.mark.filterwarnings("ignore:.*leaving out edge weights")
def test_the_manual_s_snippets_run_and_print_what_they_say(capsys):
    snippets = re.findall(r"```python\n(.*?)```", (CHECKOUT / "docs/python.md").read_text("utf-8"), re.DOTALL)
    variables = {}
    for snippet in snippets:
        exec(snippet, variables)
    promised = re.findall(r"^ *print\(.*\) +# (.*)$", "".join(snippets), re.MULTILINE)
    assert promised and capsys.readouterr().out.splitlines() == promised
