"""help() is enough to use each public name."""
import doctest
import inspect
import pydoc
import re

import pytest

import diffnet

PUBLIC = {name: getattr(diffnet, name) for name in diffnet.__all__}
METHODS = {f"{owner}.{name}": member for owner, value in PUBLIC.items() if inspect.isclass(value)
           for name, member in inspect.getmembers(value, inspect.isfunction)
           if not name.startswith("_") and member.__module__.startswith("diffnet")}
EVERYTHING = {"diffnet": diffnet, **PUBLIC, **METHODS}
FUNCTIONS = {name: value for name, value in EVERYTHING.items() if inspect.isfunction(value)}


@pytest.mark.parametrize("name", EVERYTHING)
def test_the_example_runs_and_prints_what_it_says(name):
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(EVERYTHING[name]), {}, name, None, None)
    report = []
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert attempted > 1 and not failed, "".join(report)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_parameter_and_the_errors_are_described(name):
    text = inspect.getdoc(FUNCTIONS[name])
    described = re.findall(r"^\**(\w+) : .+\n    \S", text, re.MULTILINE)
    assert described == [parameter for parameter in inspect.signature(FUNCTIONS[name]).parameters
                         if parameter != "self"]
    assert "\nRaises\n" in text


@pytest.mark.parametrize("command", [diffnet.run, diffnet.simulate, diffnet.predict, diffnet.stress])
def test_a_command_s_help_has_a_plain_signature_the_keys_and_the_result(command):
    shown = pydoc.render_doc(command, renderer=pydoc.plaintext)
    assert f"{command.__name__}(scenario=None, /, *, " in shown and "os.PathLike" not in shown
    assert all(f"\n    {heading}\n" in shown for heading in ("topology", "cost", "faults", "sweep", "Returns"))


def test_the_attributes_in_a_class_s_help_are_those_of_its_objects():
    result = diffnet.predict("quickstart")
    found = diffnet.stress(topology=[(0, 1)])
    for record in (result, result.experiments[0], result.experiments[0].prediction, found, found.experiments[0]):
        headings = re.findall(r"^([\w, ]+) : ", inspect.getdoc(type(record)), re.MULTILINE)
        named = {name for heading in headings for name in heading.split(", ")}
        assert named and named <= set(dir(record))
