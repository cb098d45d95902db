"""A person at a real terminal, with no `-s`."""

import os
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from laboratories import Outcome, environment

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


class Screen:
    def __init__(self, process, terminal, archive):
        self.process, self._terminal, self._archive = process, terminal, archive
        self._bytes, self._seen = b"", 0

    def _more(self):
        assert select.select([self._terminal], [], [], 60)[0], self._bytes.decode()
        try:
            data = os.read(self._terminal, 4096)
        except OSError:  # how Linux tells that the other end has closed
            data = b""
        self._bytes += data
        return data

    def expect(self, text):
        while (place := self._bytes.find(text.encode(), self._seen)) < 0:
            assert self._more(), f"no {text!r} in:\n{self._bytes.decode()}"
        self._seen = place + len(text.encode())

    def type(self, text):
        os.write(self._terminal, text.encode())

    def answer(self, question, text):
        self.expect(question)
        self.expect("> ")
        self.type(text + "\n")

    def finish(self):
        while self._more():
            pass
        return Outcome(self.process.wait(), self._bytes.decode(), self._archive)


@contextmanager
def terminal(toy, *arguments):
    words, archive = toy.lab.command("procedures/toy", "--station=toy", *arguments)
    ours, theirs = os.openpty()
    streams = {"stdin": theirs, "stdout": theirs, "stderr": theirs}
    variables = environment(TERM="xterm", NO_COLOR="1", COLUMNS="120")
    with subprocess.Popen(words, cwd=toy.lab.root, env=variables, **streams) as process:
        os.close(theirs)
        try:
            yield Screen(process, ours, archive)
        finally:
            process.kill()
            os.close(ours)


def reach_the_trial(screen):
    screen.answer("Фамилия", "  ")
    screen.answer("печатных знаков", "Поверитель [red]№ 1")
    screen.answer("Вид поверки", "1")
    screen.answer("B-1 № 1", "да")
    screen.answer("влажность", "45,5 %")


TRIAL = """
bath.set(channels.TEMPERATURE, TEN)
bench.wait(Duration(2, "s"), Text("прогрев", "warming"))
verification.inspect("whole", Text("Цел", "Whole"))
shown = gauge.read(channels.TEMPERATURE, plausible=lambda t: abs(t - TEN) <= ONE)
verification.check("Δt", shown - TEN, limit=ONE, columns={TOY.title: TEN})
"""
CUT_OFF = """
reader, writer = os.pipe()
os.close(reader)
os.dup2(writer, 1)
"""


def test_a_real_run_typed_from_start_to_summary(toy):
    with terminal(toy.make_real().trial(TRIAL), "--unit=unit.toml", "--lang=ru") as screen:
        reach_the_trial(screen)
        screen.answer("температура: установите 10 °C", "")
        screen.expect("00:02 прогрев")
        screen.type("да\n")  # typed ahead, so it must not answer the next question
        screen.expect("00:01 прогрев")
        screen.answer("Цел?", "нет")
        screen.answer("непригоден. Подтверждаете?", "нет")
        screen.answer("Цел?", "1")
        screen.answer("Прибор: температура", "десять")
        screen.answer("не число", "10 кПа")
        screen.answer("здесь не подходит", "102,5")
        screen.answer("102,5 °C неожиданно", "нет")
        screen.answer("Прибор: температура", "283,4 К")
        screen.expect("10 °C: Δt = +0,25 К (норма ±1 К) — соответствует")
        screen.answer("влажность", "46")
        run = screen.finish()
    run.assert_verdict("fit")
    assert "пригоден" in run.output
    assert str(run.folder / "protocol.pdf") in run.output
    record = run.record
    assert (record["simulated"], record["kind"]) == (False, "initial")
    assert record["verifier"]["ru"] == "Поверитель [red]№ 1"
    assert run.folder.parent.name == record["started"][:4]
    assert [r["value"] for r in record["readings"] if r["rejected"]] == [False, 102.5]


@pytest.mark.parametrize("how", ["ctrl-c", "ctrl-d"])
def test_leaving_a_prompt_is_incomplete(toy, how):
    with terminal(toy.make_real().trial(TRIAL), "--unit=unit.toml", "--lang=ru") as screen:
        reach_the_trial(screen)
        screen.expect("выполнено] > ")
        if how == "ctrl-c":
            time.sleep(0.5)  # Python misses a signal that comes just before it blocks to read
            screen.process.send_signal(signal.SIGINT)
        else:
            screen.type("\x04")
        screen.finish().assert_stopped_at("2", "incomplete")


def test_another_nameplate_means_no_run(toy):
    with terminal(toy.make_real(), "--unit=unit.toml") as screen:
        screen.answer("name", "Verifier")
        screen.answer("Kind", "periodic")
        screen.answer("nameplates", "no")
        screen.finish().assert_refused("differs from the papers")


@pytest.mark.parametrize("mode", ["one instrument", "training"])
def test_a_person_at_a_simulated_bench_leaves_a_simulated_record(toy, mode):
    if mode == "training":
        toy.lab.edit("stations/toy.toml", "language", "simulated_operator = false\nlanguage")
    else:
        toy.make_real().lab.edit("stations/toy.toml", '"bath" }', '"bath", simulate = true }')
    with terminal(toy, "--unit=unit.toml", "--lang=ru") as screen:
        reach_the_trial(screen)
        screen.answer("влажность", "46")
        run = screen.finish()
    run.assert_verdict("fit")
    assert run.record["simulated"]
    assert ("на стенде: 50" in run.output) == (mode == "training")


def test_typed_figures_are_shown_once_more_before_they_condemn(toy):
    trial = 'verification.check("Δt", gauge.read(channels.TEMPERATURE) - TEN, limit=ONE)'
    with terminal(toy.make_real().trial(trial), "--unit=unit.toml", "--lang=ru") as screen:
        reach_the_trial(screen)
        screen.answer("Прибор: температура", "19")
        screen.answer("температура: 19 °C", "нет")
        run = screen.finish()
    run.assert_stopped_at("2", "incomplete")
    assert run.record["readings"][-1]["rejected"]


def test_a_question_that_nobody_can_see_is_not_waited_on(toy):
    toy.make_real().trial(CUT_OFF + TRIAL)
    with terminal(toy, "--unit=unit.toml", "--lang=ru", "--no-pdf") as screen:
        reach_the_trial(screen)
        run = screen.finish()
    run.assert_stopped_at("2", "incomplete")
    assert "no answer to the question" in run.reasons


def test_a_form_on_one_line_and_the_word_that_goes_back(toy):
    trial = """
    with bench.together({bath: [channels.TEMPERATURE], gauge: [channels.TEMPERATURE]}):
        true, shown = bath.read(channels.TEMPERATURE), gauge.read(channels.TEMPERATURE)
    verification.inspect("whole", Text("Цел", "Whole"))
    verification.check("Δt", shown - true, limit=ONE)
    """
    with terminal(toy.trial(trial).make_real(), "--unit=unit.toml", "--lang=ru") as screen:
        reach_the_trial(screen)
        screen.answer("2) Прибор: температура [°C]", "10\t15")
        screen.answer("«назад» — к прошлому ответу", "Назад")
        screen.answer("Ответ отменён", "10; 10,5")
        screen.answer("Цел?", "да")
        screen.answer("влажность", "45,5")
        run = screen.finish()
    run.assert_verdict("fit")
    assert run.checks("2")[-1]["value"] == 0.5
    assert [r["value"] for r in run.record["readings"] if r["rejected"]] == [10, 15]
