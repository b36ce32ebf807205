"""A lab that runs as its own processes, driven through its API."""

import shlex
import subprocess
from contextlib import ExitStack, contextmanager

import yaml

from metrology.examples import with_specified_drift
from tests.support import processes
from tests.support.processes import ROOT, Process, environment, nonio, served, wait_for
from tests.support.sheets import example

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
PASSWORD = "a long enough phrase"
_SET_UP = f"""
from laboratory.people import services as s
from laboratory.profile.services import set_up_laboratory
profile = {{"name": "Lab", "address": "Street"}}
manager = set_up_laboratory(profile, "{PASSWORD}", username="m", full_name="M")
person = {{"username": "r", "full_name": "R", "role": "reviewer", "authorised_for": ["*"]}}
reviewer = s.add_person(manager, password="{PASSWORD}", **person)
s.choose_password(reviewer, "{PASSWORD}")
print(s.create_token(manager, "Tests"), s.create_token(reviewer, "Tests"))
"""


def arguments(service):
    program, *rest = shlex.split(SERVICES[service]["command"].replace("0.0.0.0", "127.0.0.1"))
    assert program == "nonio"
    return rest


def shell(code, env):
    return subprocess.check_output(nonio("shell", "-v0", "-c", code), env=env, text=True)


class RunningLab:
    """With ME-017's standards and transmitter."""

    def __init__(self, site, env):
        self.site, self.env = site, env
        self.manager, self.reviewer = shell(_SET_UP, env).split()
        sheet, chosen = example(), {}
        for role, (data,) in sheet["standards"].items():
            data["specification"] = with_specified_drift(data)
            values = {name: data[name] for name in ("code", "kind", "description", "specification")}
            chosen[role] = [pk := self.api("standards/", values)["id"]]
            results = {name: data["certificate"].pop(name) for name in ("temperature", "points")}
            self.api(f"standards/{pk}/certificates/", data["certificate"] | {"results": results})
        self.item = {
            "customer": self.api("customers/", {"name": "Customer"})["id"],
            "procedure": "me-017",
            "description": "T",
            "specification": sheet["instrument"],
        }
        self.instrument = self.api("instruments/", self.item | {"serial_number": "1"})["id"]
        self.draft = {name: sheet[name] for name in ("date", "conditions", "readings")} | {
            "standards": chosen
        }

    def api(self, path, body=None, method=None):
        return self.site.api(path, self.manager, body, method)

    def submit(self):
        opened = self.api("calibrations/", {"instrument": self.instrument, "draft": self.draft})
        url = f"calibrations/{opened['id']}/"
        self.api(f"{url}submit/", {})
        return url

    def approval(self, url):
        """The request, once there is something to approve."""
        digest = wait_for(lambda: self.api(url)["submission"]["digest"], "its evaluation")
        return f"/api/v1/{url}approve/", self.reviewer, {"password": PASSWORD, "digest": digest}

    def approve(self, url):
        status, reply = self.site.request(*self.approval(url))
        assert status == 200, reply

    def assert_sound(self):
        """One certificate for each approval, no gap or duplicate, and a whole audit trail."""
        waiting = "calibrations/?state=approved&page_size=1"
        wait_for(lambda: not self.api(waiting)["results"], "the certificates", 240)
        issued = self.api("calibrations/?state=issued&page_size=500")["results"]
        certificates = self.api("certificates/?page_size=500")["results"]
        assert sorted(each["calibration"] for each in certificates) == [
            each["id"] for each in issued
        ]
        assert sorted(int(each["number"][-4:]) for each in certificates) == list(
            range(1, len(issued) + 1)
        )
        assert b"is whole" in subprocess.check_output(nonio("audit"), env=self.env)
        return certificates


@contextmanager
def production(folder, **settings):
    """The processes of docker-compose.yml, started natively. Workers start when asked for."""
    with ExitStack() as stack:
        database, broker = map(stack.enter_context, (processes.postgresql(), processes.redis()))
        env = environment(folder, DATABASE_URL=database.url, REDIS_URL=broker.url, **settings)
        lab = RunningLab(stack.enter_context(served(*arguments("web"), env=env)), env)
        lab.database, lab.broker = database, broker
        lab.start = lambda service, *more: stack.enter_context(
            Process(nonio(*arguments(service), *more), env=env)
        )
        yield lab
