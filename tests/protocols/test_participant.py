import pytest

from earmark.plan import InputError
from earmark.protocols.loading import load_protocol
from earmark.protocols.participant import participant_sidecar, participant_values
from support.authoring import problems_of, write


def declaring(folder, fields):
    return write(folder / "p.yaml", f"name: a\ntasks: [{{label: a, paradigm: rest}}]\nparticipant: {fields}")


@pytest.fixture
def protocol(tmp_path):
    fields = (
        "{age: , sex: {}, note: {}, years: {type: integer, units: year}, musician: {levels: {yes: Plays, no: Not}}}"
    )
    return load_protocol(declaring(tmp_path, fields))


def test_values_are_typed_and_absent_ones_are_none(protocol):
    values = participant_values(protocol, {"Age": " 24,5 ", "sex": "F", "musician": "No", "note": "a\tb"})
    assert values == {"age": 24.5, "sex": "female", "note": "a b", "years": None, "musician": "no"}
    assert participant_sidecar(protocol)["musician"] == {
        "Description": "musician",
        "Levels": {"yes": "Plays", "no": "Not"},
    }
    assert participant_sidecar(protocol)["age"]["Units"] == "year"


@pytest.mark.parametrize(("given", "kept"), [("88", 88), ("89", 89), ("97", 89), ("89+", 89)])
def test_age_is_capped(protocol, given, kept):
    assert participant_values(protocol, {"age": given})["age"] == kept


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"age": "1990"}, "not the year of birth"),
        ({"age": "nan"}, "not a number"),
        ({"age": "01.02.1990"}, "holds a date"),
        ({"note": "born 3 May 1990"}, "holds a date"),
        ({"note": "a@example.org"}, "e-mail"),
        ({"years": "2.5"}, "whole number"),
        ({"sex": "femal"}, "Did you mean 'female'"),
        ({"name": "x"}, "would identify"),
        ({"agee": "3"}, "Did you mean 'age'"),
    ],
)
def test_bad_values_are_refused(protocol, given, said):
    with pytest.raises(InputError, match=said):
        participant_values(protocol, given)


def test_a_required_field_must_be_given(tmp_path):
    with pytest.raises(InputError, match="--participant age=VALUE"):
        participant_values(load_protocol(declaring(tmp_path, "{age: {required: true}}")), {})


@pytest.mark.parametrize(
    "name", ["name", "First Name", "lastName", "surname", "DOB", "date_of_birth", "birthday", "e-mail"]
)
def test_a_protocol_cannot_declare_an_identifying_field(tmp_path, name):
    [problem] = problems_of(declaring(tmp_path, f"{{{name}: {{}}}}"))
    assert "line 3" in problem and "would identify" in problem


@pytest.mark.parametrize("name", ["headphones", "sex_at_birth", "tournament", "instrument_name"])
def test_harmless_fields_are_allowed(tmp_path, name):
    assert list(load_protocol(declaring(tmp_path, f"{{{name}: {{}}}}")).participant) == [name]
