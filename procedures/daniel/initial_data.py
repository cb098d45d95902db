"""What heads the results in forms Д, Е and Ж: the standards' data, and the air."""

from instruments.channel_lists import proving as channels
from poverka import Cells, Number, Percent, Text
from procedures.daniel.forms import Form
from procedures.daniel.loop import Loop
from procedures.daniel.methodology import AIR


def show_initial_data(loop: Loop) -> None:
    """Tables Д.1 and Е.1; for form Ж, the air and the rig."""
    passport, prover = loop.passport, loop.prover
    title = Form(loop.verification, loop.calculator).title("data")
    _note_owners(loop)
    if prover is None:
        with loop.bench.together({loop.bench.role(role): [each] for role, each in AIR.items()}):
            air = {
                each.label.capitalised(): loop.bench.role(role).read(each).in_unit(each.unit)
                for role, each in AIR.items()
            }
        loop.verification.table(title, [{**air, Text("θ ВУ", "θ rig"): loop.standard.error}])
        return
    places = {"ПУ": channels.PROVER, "УПР": channels.METER} | (
        {"ТПР": channels.master(1)} if loop.masters else {}
    )
    shared: Cells = {
        Text.of("D"): prover.diameter.in_unit("mm"),
        Text.of("S"): prover.wall.in_unit("mm"),
        Text.of("E"): prover.modulus.in_unit("MPa"),
        Text("α, 1/°C", "α per K"): Number(prover.expansion),
        **(
            {Text("α ст, 1/°C", "α bar"): Number(prover.bar_expansion)}
            if prover.bar_expansion
            else {}
        ),
        Text("δ ПУ", "δ prover"): prover.error,
        **{
            Text(f"Δt {ru}", f"Δt {place.name.removesuffix('_1')}"): loop.computer.error_at(
                place.temperature, passport.liquid.temperature
            )
            for ru, place in places.items()
        },
        Text("δ СОИ", "δ computer"): Percent(loop.evaluator.computer_error, "%"),
        Text("KF уст", "KF set"): passport.k_factor,
    }
    rows: list[Cells] = [
        {Text("Детекторы", "Detectors"): name, Text.of("V0"): volume, **shared}
        for name, volume in prover.volumes.items()
    ]
    loop.verification.table(title, rows)
    applied = (
        Text("учтён", "is applied")
        if prover.pressure_factor
        else Text("не учтён", "is not applied")
    )
    loop.verification.note(
        Text("Коэффициент 0,95 в формуле (9) ", "The factor 0.95 of formula (9) ") + applied + "."
    )


def _note_owners(loop: Loop) -> None:
    standard = Text("ПУ", "The prover") if loop.prover else Text("Установка", "The rig")
    entries: list[tuple[Text, Text | None, str | None]] = [(standard, loop.standard.owner, None)]
    entries += [
        (Text("ТПР ", "Master meter ") + str(k), master.owner, master.line)
        for k, master in loop.masters.items()
    ]
    for name, owner, line in entries:
        if line:
            loop.verification.note(name + Text(": ИЛ № ", ": line No. ") + line + ".")
        if owner:
            loop.verification.note(name + Text(" принадлежит: ", " belongs to: ") + owner + ".")
