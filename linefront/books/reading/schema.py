"""The tables of an order book and their columns, each with the other spellings that are understood."""

from enum import Enum, auto

Fields = dict[str, list[str]]


def _spellings(**fields: str) -> Fields:
    return {name: others.split() for name, others in fields.items()}


TABLES = _spellings(
    orders="order workorders jobs orderbook 工單 工单 訂單 订单",
    setups="setup setuptimes setupmatrix changeovers changeover changeovertimes changeovermatrix rüstzeiten"
    " rüstmatrix 换线时间 換線時間 换线矩阵 換線矩陣 段取時間 段取り時間",
    stencils="stencil machinesets",
    resources="resource",
    needs="need",
    lines="line",
    downtime="downtimes",
    plan="",
    rates="rate cycletimes runrates uph taktzeiten 产能 產能 节拍 節拍 标准工时 標準工時 タクト",
    parts="part partslist partslists bom boms",
)
PROSE = {"readme", "help", "instructions", "notes"}
"""Sheets that are skipped without remark."""

ORDERS = _spellings(
    WorkOrder="order job wo workorderno workordernumber workorderid orderno ordernumber orderid jobno jobnumber jobid"
    " wono 工單 工单 工單號 工单号",
    ProductType="product type family productfamily",
    MaterialNumber="material materialno partnumber partno",
    Board="side boardside 板面",
    DueTime="due duedate deadline dueat dueby 交期",
    WO_Qty="qty quantity orderqty orderquantity woquantity 數量 数量",
    SH_Qty="shipqty shippingqty shippingquantity",
    SMT_StartTime="release releasetime releasedate earlieststart smtstart smtstartdate",
    MachineSet="stencil 鋼板 钢网",
    RunHours="run runtime hours duration processingtime processtime",
    Rate="boardsperhour rateperhour",
    CycleTime="",
    SetupHours="setup setuptime changeover changeovertime",
    Weight="priorityweight",
    Line="pin pinned pinnedline pinnedto",
    After="predecessor predecessors dependson",
    LagHours="lag sidelag minlag minimumlag cooling coolingtime",
    FixedStart="fixedstarttime fixedstartdate muststart firmstart",
    LatestEnd="latestendtime latestenddate latestfinish mustend mustendby harddeadline",
    Lots="numberoflots lotcount",
    Position="",
    Status="",
)
_QUANTITY = "qty count copies supply"
_SHIFTS = "shift weeklyshifts workinghours"
_PRODUCT = {name: ORDERS[name] for name in ("MaterialNumber", "ProductType", "Board")}
FIELDS: dict[str, Fields] = {
    "orders": ORDERS,
    "setups": _spellings(
        From="fromto fromtype previous",
        To="totype next",
        Hours="setup setuptime time duration changeover minutes",
        Line="",
    ),
    "stencils": _spellings(MachineSet="stencil name", Quantity=_QUANTITY),
    "resources": _spellings(Resource="name", Quantity=_QUANTITY, During="heldduring", Shifts=_SHIFTS),
    "needs": {name: ORDERS[name] for name in ("WorkOrder", "Board")}
    | _spellings(Resource="", Quantity=_QUANTITY, Line="linename"),
    "lines": _spellings(
        Line="name linename",
        FreeAt="free freefrom freetime available availableat availablefrom",
        Mounted="mountedtype mountedproduct mountedproducttype producttype",
        Shifts=_SHIFTS,
    ),
    "downtime": _spellings(Line="linename", From="start begin", To="end until", Date="", Reason=""),
    "plan": _spellings(Setting="key name", Value="", Unit="units uom einheit 单位 單位 単位"),
    "rates": _PRODUCT
    | _spellings(Line="linename", Rate="boardsperhour rateperhour", CycleTime="time runtime")
    | _spellings(BaseQuantity="baseqty basismenge 基本数量 基本數量"),
    "parts": _PRODUCT | _spellings(MaterialNumber="material materialno", Part="partnumber partno component"),
}
DURING = _spellings(
    run="running production fertigung 生产 生產 生産",
    setup="setups changeover rüsten 换线 換線 段取 段取り",
    both="setupandrun setuprun beide 两者 兩者 両方",
)
PLAN_SETTINGS = _spellings(
    PlanStart="start", SetupHours="setup defaultsetup", LagHours="lag sidelag", FeederMinutes="feeder feedertime"
)


def _of_a_type(words: str) -> str:
    nouns: tuple[str, ...] = (
        "",
        "type",
        "product",
        "producttype",
        "family",
        "item",
        "material",
        "model",
        "typ",
        "produkt",
        "artikel",
    )
    nouns += ("group", "setupgroup", "productfamily", "part", "gruppe", "产品", "產品", "机种", "機種", "品種", "製品")
    return " ".join(word + noun for word in words.split() for noun in nouns)


_SETUP = (
    "rüstzeit ruestzeit rüsten umrüstzeit 换线 換線 换线时间 換線時間 换型时间 切换时间"
    " 切換時間 段取 段取り 段取時間 段取り時間"
)
FROM_WORDS = "from previous prev before old current predecessor source von vorher vorgänger alt 从 從 前 上一 原 切替前"
TO_WORDS = "to next after new following successor target nach zu auf nachher nachfolger neu 到 至 后 後 下一 次 切替後"
LOOSE = _spellings(
    WorkOrder="productionorder manufacturingorder shoporder mo auftrag auftragsnummer auftragsnr fertigungsauftrag"
    " 工单编号 工單編號 工单号码 工單號碼 订单号 訂單號 生产订单 製令單號 製造指図 指図番号 製番 オーダー オーダー番号",
    ProductType="produkt produkttyp produktfamilie 产品 產品 产品类型 產品類型 机种 機種 品種 製品",
    MaterialNumber="item itemno itemnumber itemcode sku artikel artikelnummer materialnummer 料号"
    " 料號 物料编码 品号 品號 品番",
    Board="seite bestückseite 面 面别 面別 正反面 実装面",
    DueTime="termin liefertermin fälligkeit fällig fälligam 交货期 交貨期 交货日期 交貨日期 納期 納期日",
    WO_Qty="menge auftragsmenge stückzahl 工单数量 工單數量 计划数量 生产数量 生產數量 生産数"
    " startquantity targetqty targetquantity plannedqty plannedquantity sollmenge 订单数量 訂單數量 指図数量",
    SMT_StartTime="frühesterstart 齐套日期 齊套日期",
    MachineSet="schablone 鋼網 钢板 メタルマスク",
    RunHours="minutes seconds laufzeit dauer bearbeitungszeit stunden minuten 生产时间 生產時間"
    " 生産時間 加工时间 加工時間 工时 工時 作业时间 作業時間 所要時間",
    Rate="throughput leistung 产能 產能",
    CycleTime="cycle ct takt takttime tacttime time/board time/piece time/unit taktzeit zykluszeit stückzeit 节拍 節拍"
    " 周期时间 週期時間 タクト タクトタイム サイクルタイム 标准工时 標準工時",
    SetupHours=f"cotime {_SETUP}",
    Line="linie 线别 線別 产线 產線 线体 線體 ライン",
    After="vorgänger",
    Position="pos orderline lineno linenumber linenum 项次 項次 行号 行號",
    Status="state orderstatus wostatus jobstatus systemstatus auftragsstatus 状态 狀態 工单状态"
    " 工單狀態 状態 ステータス"
    " prodstatus productionstatus workorderstatus mostatus 订单状态 訂單狀態 生产状态 生產狀態 進捗"
    " done finished completed closed cancelled deleted erledigt 完了",
    Quantity="anzahl menge 数量 數量",
    Shifts="schichten arbeitszeit 班次 シフト",
    Hours=f"changeovertime seconds mins zeit dauer stunden minuten 时间 時間 分钟 分鐘 {_SETUP}",
    Date="day datum 日期 日付",
) | {
    "setups.From": _of_a_type(FROM_WORDS).split(),
    "setups.To": _of_a_type(TO_WORDS).split(),
    **_spellings(
        **{
            "downtime.From": "startdate starttime fromdate fromtime von beginn 开始 開始 开始时间 開始時間",
            "downtime.To": "enddate endtime todate totime bis ende 结束 結束 終了 结束时间 結束時間",
            "parts.MaterialNumber": "assembly parent parentitem baugruppe 成品料号 成品料號 母件 親品番",
            "parts.Part": "mpn feeder componentnumber bauteil komponente 元件 子件 料号 料號 物料编码 部品 部品番号",
            "rates.Line": "machine workcenter workcentre linie 线别 線別 产线 產線 线体 線體 ライン",
        }
    ),
}
"""By field, or by table and field: spellings that count only where the table has none of those above."""


class Kind(Enum):
    TEXT = auto()
    COUNT = auto()
    DURATION = auto()
    TIME = auto()
    WORK = auto()
    """A job's run time, a rate, or a time a board: the unit says which."""
    CLOCK = auto()
    """The time of day of a date in another column."""


CLOCK_SUFFIX = "Clock"
_KINDS = {
    **dict.fromkeys(("WO_Qty", "SH_Qty", "Weight", "Quantity", "Lots", "BaseQuantity"), Kind.COUNT),
    **dict.fromkeys(("SetupHours", "LagHours", "Hours"), Kind.DURATION),
    **dict.fromkeys(("DueTime", "SMT_StartTime", "FixedStart", "LatestEnd", "FreeAt"), Kind.TIME),
    **dict.fromkeys(("Date", "downtime.From", "downtime.To"), Kind.TIME),
    **dict.fromkeys(("RunHours", "Rate", "CycleTime"), Kind.WORK),
}


def kind_of(table: str, field: str) -> Kind:
    if field.endswith(CLOCK_SUFFIX):
        return Kind.CLOCK
    return _KINDS.get(f"{table}.{field}", _KINDS.get(field, Kind.TEXT))


def meanings_of(table: str) -> list[str]:
    """The table's fields, and one for the time of day of each that is a time."""
    times = [field for field in FIELDS[table] if kind_of(table, field) is Kind.TIME and field != "Date"]
    return [*FIELDS[table], *(field + CLOCK_SUFFIX for field in times)]


COLUMNS = list(dict.fromkeys(field for table in FIELDS for field in meanings_of(table)))
TEXT_COLUMNS = {field for field in COLUMNS if kind_of("downtime", field) is Kind.TEXT} - {"Value"}
"""What these hold says nothing about the way the table writes numbers and dates."""

SIDES = _spellings(
    B="bottom bot btm back bottomside botside backside bs unten unterseite rückseite 背面 反面 底面"
    " 背 反 底 下 b面 bot面"
    " bottom面 底层 底層 裏 裏面 半田面",
    T="top front topside frontside ts oben oberseite vorderseite 正面 顶面 頂面 正 顶 頂 上 t面"
    " top面 顶层 頂層 表 表面 部品面",
)
ONE_SIDE = {"single", "singlesided", "einseitig", "单面", "單面", "片面"}
