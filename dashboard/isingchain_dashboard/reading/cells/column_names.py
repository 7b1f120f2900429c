"""What the name of a column suggests about its role."""

import re

from isingchain.progress import give_way

from .decoding import name_key

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    "|oct(ober)?|nov(ember)?|dec(ember)?"
)
_WEEKDAY = "(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
_COUNTER = re.compile(rf"(?<![a-z])({_MONTH}|{_WEEKDAY})(?![a-z])|\d+")
_NUMBER = re.compile(r"-?\d+([.,]\d+)?([eE][-+]?\d+)?")
_COUNT = re.compile(
    r"(n|num|number|no\.?)?(of)?(counts?|occurr?ences|occ?\.?|shots|hits)|n|times|freq(uency|\.)?"
    r"|multiplicity"
)
_NUMBERED = r"([ _.]?(id|no|nr|number|name|code))?"
_SUBJECT = re.compile(
    r"p?id(code)?|(run|replica|chain|series|trajectory|session|subj(ect)?|participant|patient"
    rf"|individual|person|respondent|user|customer|animal|household|station|ticker){_NUMBERED}",
    re.IGNORECASE,
)
# These may as well be what is observed, or what a trial was about.
_PERHAPS_SUBJECT = re.compile(
    rf"(?i:(name|country|city|firm|company|player|team|mouse|rat){_NUMBERED}|.*[ _.]id)"
    r"|.*[a-z]I[Dd]"
)
# Each may be a sequence of its own, or one of the times at which every subject was seen.
_OCCASION = re.compile(rf"(session|run){_NUMBERED}", re.IGNORECASE)
_END_OF_STUDY = re.compile(
    r"(.*[ _.])?(baseline|pre|post|start|end|final|follow.?up)", re.IGNORECASE
)
_PART_OF_TIME = re.compile(
    rf"{_MONTH}|{_WEEKDAY}|(d|day|h|hr|hour|m|month|y|year|q|week|wk|x)?\d{{1,4}}(h|:00)?"
)
# One letter counts only as physicists write it: T is a temperature, and t a time.
_PARAMETER = re.compile(
    r"[TJKLBDHh]\d?|[Jh][xyz]|[βμλΔΓΩ]|(?i:k?b?temp(erature)?|kb?t|t/j|(beta|field|coupling)[jh]?"
    r"|gamma|delta|mu|lambda|omega|detuning|param(eter)?)"
)
_OBSERVABLE = re.compile(r"e|m|energy|mag(neti[sz]ation)?|p|prob(ability)?|share|weight")
_OUTCOME = re.compile(r"(basis)?state|outcome|result|bits|bitstring|integer|config(uration)?")
_DURATION = re.compile(r"(bout|run|dwell)?(dur(ation)?|len(gth)?|dwell(time)?)(s|sec|ms|min)?")
_STATE = re.compile(
    r"(\w*[ _.])?(state|stage|status|phase|regime|behaviou?r|activity|weather|label|class|symbol)",
    re.IGNORECASE,
)
# From coarse to fine. Where one repeats, a later one may tell the rows apart.
TIME_UNITS = {
    "year": "year|yr|yyyy|jahr|année|año|ano",
    "quarter": "quarter|qtr",
    "month": "month|mo|monat|mois|mes",
    "week": "week|wk",
    "doy": "doy|dayofyear|yday|jday|julian(day)?",
    "day": "day|dy",
    "wave": "wave|welle|visit|period|occasion|timepoint",
    "trial": "trial|round|epoch|sweep|iter(ation)?|mcs",
    "step": "(time|mc)?step|frame",
    "hour": "hour|hr|hhmm(ss)?",
    "minute": "minute",
    "time": r"t|time(\W.*)?|(spike|event)times?|data|zeit",
    "site": "site|pos(ition)?",
}


def time_unit(name: str) -> str:
    """Which of the `TIME_UNITS` a name stands for, if any."""
    key = re.sub(r"(?<=\w{3})(no|nr|num(ber)?|index)$", "", name_key(name))
    return next((unit for unit, names in TIME_UNITS.items() if re.fullmatch(names, key)), "")


def is_count_name(name: str) -> bool:
    """Say whether a name is like count, n or shots."""
    return _COUNT.fullmatch(name_key(name)) is not None


def is_subject_name(name: str) -> bool:
    """Say whether a name surely stands for separate sequences, as id or patient does."""
    give_way()
    return _SUBJECT.fullmatch(name) is not None


def may_name_subject(name: str) -> bool:
    """Say whether a name may stand for separate sequences, as country does."""
    return is_subject_name(name) or _PERHAPS_SUBJECT.fullmatch(name) is not None


def is_occasion_name(name: str) -> bool:
    """Say whether a name is like session or run."""
    return _OCCASION.fullmatch(name) is not None


def names_end_of_study(name: str) -> bool:
    """Say whether a name is like baseline or follow-up."""
    return _END_OF_STUDY.fullmatch(name) is not None


def names_part_of_time(name: str) -> bool:
    """Say whether a column's name is like Jan, 2001 or d31, as in a calendar laid out as a grid."""
    return _PART_OF_TIME.fullmatch(name_key(name)) is not None


def is_parameter_name(name: str) -> bool:
    """Say whether a name is like T, beta or field, with or without a unit in brackets."""
    return _PARAMETER.fullmatch(re.sub(r"[ _]|[(\[].*", "", name)) is not None


def is_observable_name(name: str) -> bool:
    """Say whether a name is like energy or probability, by which rows may have been sorted."""
    return _OBSERVABLE.fullmatch(name_key(name)) is not None


def is_outcome_name(name: str) -> bool:
    """Say whether a name is like outcome or state, under which a number may stand for its bits."""
    return _OUTCOME.fullmatch(name_key(name)) is not None


def is_duration_name(name: str) -> bool:
    """Say whether a name is like duration or run length, with or without a unit."""
    return _DURATION.fullmatch(name_key(re.sub(r"[(\[].*", "", name))) is not None


def is_state_name(name: str) -> bool:
    """Say whether a name is like state or stage, which is usually what was observed."""
    return _STATE.fullmatch(name) is not None


def stem(name: str) -> str:
    """The name with # for what counts along a row of sites: s# for s1, and # for Jan or 2001."""
    give_way()
    return "#" if _NUMBER.fullmatch(name) else _COUNTER.sub("#", name.casefold())
