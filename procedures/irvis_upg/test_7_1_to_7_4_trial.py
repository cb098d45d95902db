"""Clauses 7.1, 7.2 and 7.4: inspection, trial, software and the critical regime."""

from instruments.channel_lists import rig as channels
from poverka import Text
from procedures.formalities import confirm_configuration
from procedures.irvis_upg import flowing, limits
from procedures.irvis_upg.methodology import IRVIS_UPG
from procedures.irvis_upg.passport import IrvisPassport
from procedures.nozzle_rigs import inspection
from procedures.nozzle_rigs.flow_setting import FLOW
from procedures.nozzle_rigs.passport import total_flow
from procedures.nozzle_rigs.rig import Rig
from procedures.nozzle_rigs.selection import Target


@IRVIS_UPG.operation("7.1.1", ru="Проверка документации", en="Documents")
def test_documents(rig: Rig, passport: IrvisPassport) -> None:
    confirm_configuration(rig.operator, passport)
    rig.log.confirm(rig.operator)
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
    nozzles = Target(passport.highest_flow * limits.TRIAL_SHARE).choose(passport.nozzles)
    rig.run(total_flow(nozzles), nozzles)
    pressure, air = flowing.receiver(rig)
    shown = {
        Text("Сумма расходов сопел", "Sum of the nozzles"): total_flow(nozzles),
        FLOW: rig.display.read(channels.FLOW),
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
    for end in passport.ends:
        nozzles = end.choose(passport.nozzles)
        rig.run(total_flow(nozzles), nozzles)
        flowing.check_throttling(rig, passport, nozzles)
