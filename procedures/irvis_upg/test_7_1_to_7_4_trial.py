"""Clauses 7.1, 7.2 and 7.4: inspection, trial, software and the critical regime."""

from instruments import rig_channels as channels
from poverka import Number, Text
from procedures.formalities import confirm_configuration
from procedures.irvis_upg import flowing, formulas, limits
from procedures.irvis_upg.methodology import IRVIS_UPG
from procedures.irvis_upg.passport import IrvisPassport
from procedures.nozzle_rigs import inspection, trial
from procedures.nozzle_rigs.passport import listed
from procedures.nozzle_rigs.rig import Rig, require_possible


@IRVIS_UPG.operation("7.1.1", ru="Проверка документации", en="Documents")
def test_documents(rig: Rig, passport: IrvisPassport) -> None:
    confirm_configuration(rig.operator, passport)
    nozzles = Text(
        "Есть сертификаты калибровки всех эталонных преобразователей расхода",
        "Every nozzle has its calibration certificate",
    )
    papers = {"parts_verified": inspection.PARTS_VERIFIED, "certificates": nozzles}
    inspection.check_documents(rig.verification, papers)
    inspection.confirm_certificates(rig, passport.nozzles)


@IRVIS_UPG.operation("7.1.2", ru="Внешний осмотр", en="External inspection")
def test_inspection(rig: Rig) -> None:
    marking = Text(
        "Маркировка установки и её приборов совпадает с данными свидетельств о поверке",
        "The marking of the rig and its instruments agrees with their certificates",
    )
    inspection.inspect_and_prepare(rig, marking)


@IRVIS_UPG.operation("7.2.1", ru="Опробование", en="Trial")
def test_trial(rig: Rig, passport: IrvisPassport) -> None:
    nozzles = flowing.run_at(rig, passport, passport.highest_flow * limits.TRIAL_SHARE)
    pressure, air = flowing.receiver(rig)
    shown = {
        Text("Сумма расходов сопел", "Sum of the nozzles"): formulas.total_flow(nozzles),
        trial.FLOW: rig.display.read(channels.FLOW),
        Text("Давление", "Pressure"): pressure,
        Text("Температура", "Temperature"): air,
        Text("Перепад", "Drop"): rig.display.read(channels.DP),
    }
    rig.verification.table(Text("Показания при опробовании", "Readings of the trial"), [shown])
    lines = Text.join("; ", (label + " " + value.text() for label, value in shown.items()))
    expected = Text("Показания близки к ожидаемым (", "The readings are near those expected (")
    rig.verification.inspect("indication", expected + lines + ")")


@IRVIS_UPG.operation("7.2.2", ru="Подтверждение соответствия ПО", en="Software identity")
def test_software(rig: Rig, passport: IrvisPassport) -> None:
    inspection.check_software(rig, passport.software)


@IRVIS_UPG.operation("7.4", ru="Критический режим течения в соплах", en="Critical regime")
def test_critical_regime(rig: Rig, passport: IrvisPassport) -> None:
    flowing.use_widest_line(rig)
    for flow in (passport.lowest_flow, passport.highest_flow):
        nozzles = flowing.run_at(rig, passport, flow)
        pressure, air = flowing.receiver(rig)
        outlet = rig.display.read(channels.OUTLET_PRESSURE, twice=True).in_unit("kPa")
        require_possible(outlet)
        total = formulas.total_flow(nozzles)
        rig.verification.check(
            "ε",
            formulas.throttling(outlet, pressure, air, total, passport.receiver_area),
            high=Number(passport.largest_throttling),
            title=Text("Степень дросселирования", "Throttling ratio"),
            formula="4",
            columns={
                Text.of("Q"): total,
                trial.NOZZLES: listed(nozzles),
                flowing.RECEIVER: pressure,
                Text.of("t"): air,
                Text("Pс.б.", "P block"): outlet,
            },
        )
