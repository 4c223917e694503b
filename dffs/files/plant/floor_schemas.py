"""The columns of the machines, downtime and changeovers tables, and the names that people give them."""

from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_

FACTORY_IDS = "factory id, factory code, plant, plant id, mill, 工厂编号, 工厂编码, 工厂代码, 工厂id, 工厂"
FACTORY = f"{FACTORY_IDS}, factory name, 工厂名称, 所属工厂"
_STAGE = "stage no, stage number, step, 工序, 工序号, 工序编号, 阶段, 工段"
_MACHINE = (
    "machine no, machine number, machine id, line no, line, 机台号, 机台编号, 机台序号, 机器编号, 机器号, 设备编号, "
    "设备号, 机号, 机台, 机器, 设备, 产线"
)
_MACHINE_NAMES = "machine name, line name, 机台名称, 机器名称, 设备名称, 产线名称"

MACHINES = Schema(
    "machines",
    N_("Machines"),
    "machine, equipment, 机台, 机器, 设备",
    ("factory",),
    (
        Column("factory", N_("Factory"), FACTORY),
        Column("stage", N_("Stage"), _STAGE, ""),
        Column("machine", N_("Machine number"), f"{_MACHINE}, number, 编号", ""),
        Column("name", N_("Name"), f"{_MACHINE_NAMES}, 名称", required=False),
        Column(
            "speed",
            N_("Relative speed"),
            "relative speed, speed factor, efficiency, 相对速度, 速度系数, 速度倍率, 效率系数, 速度, 效率",
            "",
            required=False,
        ),
        Column(
            "makes",
            N_("Makes"),
            "can make, products, families, product, 可生产产品, 可生产, 可产产品, 可做产品, 适用产品, 生产品种, 产品, "
            "产品族",
            required=False,
        ),
    ),
)
DOWNTIME = Schema(
    "downtime",
    N_("Downtime"),
    "downtimes, maintenance, outages, shutdowns, 停机, 停机计划, 停机时间, 计划停机, 检修, 检修计划",
    ("factory",),
    (
        Column("factory", N_("Factory"), FACTORY),
        Column("stage", N_("Stage"), _STAGE, "", required=False),
        Column("machine", N_("Machine number"), f"{_MACHINE}, {_MACHINE_NAMES}", "", required=False),
        Column(
            "from_h",
            N_("Down from"),
            "from, down from, start, start date, start time, from date, begin, 开始时间, 开始日期, 开始, 停机开始, "
            "停机开始时间, 起始时间, 从",
            "h",
            moment=True,
        ),
        Column(
            "to_h",
            N_("Down until"),
            "to, down until, until, end, end date, end time, to date, 结束时间, 结束日期, 结束, 停机结束, "
            "停机结束时间, 恢复时间, 截止时间, 到",
            "h",
            moment=True,
        ),
        Column(
            "reason",
            N_("Reason"),
            "cause, description, note, 停机原因, 原因, 事由, 检修内容, 说明, 备注",
            required=False,
        ),
    ),
)
CHANGEOVERS = Schema(
    "changeovers",
    N_("Changeovers"),
    "changeover, setups, setup times, changeover times, 换产, 换产时间, 换型, 换型时间, 转产",
    ("from", "to"),
    (
        Column("factory", N_("Factory"), FACTORY, required=False),
        Column("stage", N_("Stage"), _STAGE, ""),
        Column(
            "from",
            N_("From product or family"),
            "from product, from family, before, previous, 换产前, 换产前产品, 前产品, 前一产品, 原产品, 换出, 从",
        ),
        Column(
            "to",
            N_("To product or family"),
            "to product, to family, after, next, 换产后, 换产后产品, 后产品, 后一产品, 下一产品, 新产品, 换入, 到",
        ),
        Column(
            "minutes",
            N_("Changeover (min)"),
            "changeover, changeover time, setup time, setup, time, duration, 换产时间, 换产时长, 换型时间, 分钟, 时间, "
            "时长, 用时",
            "min",
        ),
    ),
)
