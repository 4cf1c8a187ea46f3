from ..core.report import Report, Sheet


def report(result, control):
    return Report((Sheet("Assignments", result.tables["Assignments"]),))
