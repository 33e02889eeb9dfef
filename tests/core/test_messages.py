import json
import pickle
from dataclasses import replace

import pytest

from longwind.core.errors import InputError, under
from longwind.core.messages import (
    Message,
    Option,
    as_key,
    as_messages,
    by_level,
    in_terminal,
    note,
    set_by,
    warning,
)

FACT = "a--tz {tz}.csv has no zone."
DOUBT = warning("clock.zone", FACT, "Give ", Option("date_order", "dmy"), ".")


def test_a_remedy_is_spelt_for_its_reader_and_the_fact_is_left_alone():
    of_reference = DOUBT.under(rename=lambda option: replace(option, owner="reference"))
    assert DOUBT == DOUBT.text == f"{FACT} Give date_order='dmy'."
    with in_terminal():
        assert DOUBT.text == f"{FACT} Give --date-order dmy."
        assert of_reference.text == f"{FACT} Give --reference-date-order dmy."
        assert DOUBT.under("Site A", as_key).text == f"Site A: {FACT} Give date_order = 'dmy'."
        assert note("a.b", "X.", *set_by("u", "v")) == "X. u= or v= sets it."


def test_a_remedy_goes_where_its_option_does_not_exist():
    assert DOUBT.under(rename=lambda option: None).text == FACT


def test_a_message_survives_pickling_and_json():
    stored = json.loads(json.dumps(DOUBT.stored()))
    for copy in (pickle.loads(pickle.dumps(DOUBT)), Message.restore(stored)):
        assert (copy, vars(copy)) == (DOUBT, vars(DOUBT))


def test_plain_text_gets_a_code_and_each_message_counts_once():
    messages = as_messages([DOUBT, "mine", DOUBT], ["chosen"])
    assert [message.code for message in messages[1::2]] == ["other.warning", "other.note"]
    assert by_level(messages) == {"warnings": (DOUBT, "mine"), "notes": ("chosen",)}


def test_an_error_keeps_its_options_through_callers_and_processes():
    with pytest.raises(InputError) as raised, under("Site A"):
        raise InputError("No zone.", remedy=["Give ", Option("tz"), "."])
    error = pickle.loads(pickle.dumps(raised.value))
    assert error.args == ("Site A: No zone. Give tz=.",)
    with in_terminal():
        assert (str(error), error.fact) == ("Site A: No zone. Give --tz.", "Site A: No zone.")
