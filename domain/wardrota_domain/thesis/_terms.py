"""The parts of a nurse's terms that only a thesis ward has. They are always there for its staff."""

from wardrota_contracts import Contract, NurseUpdated


def grade_of(terms: NurseUpdated) -> int:
    assert terms.grade is not None
    return terms.grade


def contract_of(terms: NurseUpdated) -> Contract:
    assert isinstance(terms.contract, Contract)
    return terms.contract
