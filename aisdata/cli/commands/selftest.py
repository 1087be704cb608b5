from aisdata.cli.frame import Json, Panel, command
from aisdata.cli.output import finish, print_facts, print_json, say


@command(Panel.OFFICE, "selftest", "selftest")
def selftest(as_json: Json = False) -> None:
    """Run known-answer checks on this installed copy, and show its versions. Needs no database."""
    from aisdata.workflow.selftest import run_checks, versions

    checks = run_checks()
    failed = sum(not check.ok for check in checks)
    if as_json:
        print_json({"ok": not failed, "versions": versions(), "checks": checks})
    else:
        print_facts(versions(), "")
        say()
        for check in checks:
            if check.ok:
                say(f"ok      {check.name}: {check.found}")
            else:
                say(f"FAILED  {check.name}: {check.found}, not {check.expected}", "red")
        if failed:
            say(f"{failed} of {len(checks)} checks failed. Do not use this copy; reinstall.", "red")
        else:
            say(f"All {len(checks)} checks passed. Keep this output as a quality record.", "green")
    finish(not failed)
