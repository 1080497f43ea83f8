"""The tables of an order book and their columns, each with the other spellings that are understood."""

Fields = dict[str, list[str]]


def _spellings(**fields: str) -> Fields:
    return {name: others.split() for name, others in fields.items()}


TABLES = _spellings(
    orders="order workorders jobs orderbook 工單 工单 訂單 订单",
    setups="setup setuptimes setupmatrix changeovers changeover",
    stencils="stencil machinesets",
    resources="resource",
    needs="need",
    lines="line",
    downtime="downtimes",
    plan="",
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
    SetupHours="setup setuptime changeover changeovertime",
    Weight="priorityweight",
    Line="pin pinned pinnedline pinnedto",
    After="predecessor predecessors dependson",
    LagHours="lag sidelag minlag minimumlag cooling coolingtime",
)
SETUPS = _spellings(
    From="fromto fromtype previous",
    To="totype next",
    Hours="setup setuptime time duration changeover minutes",
    Line="",
)
_QUANTITY = "qty count copies supply"
STENCILS = _spellings(MachineSet="stencil name", Quantity=_QUANTITY)
RESOURCES = _spellings(Resource="name", Quantity=_QUANTITY)
NEEDS = {name: ORDERS[name] for name in ("WorkOrder", "Board")} | _spellings(Resource="", Quantity=_QUANTITY)
LINES = _spellings(
    Line="name linename",
    FreeAt="free freefrom freetime available availableat availablefrom",
    Mounted="mountedtype mountedproduct mountedproducttype producttype",
    Shifts="shift weeklyshifts workinghours",
)
DOWNTIME = _spellings(Line="linename", From="start begin", To="end until", Reason="")
PLAN = _spellings(Setting="key name", Value="")
PLAN_SETTINGS = _spellings(PlanStart="start", SetupHours="setup defaultsetup", LagHours="lag sidelag")

COLUMNS = [*ORDERS, *SETUPS, *STENCILS, *NEEDS, *LINES, *DOWNTIME, *PLAN]
TEXT_COLUMNS = {
    *("WorkOrder", "ProductType", "MaterialNumber", "Board", "MachineSet", "Line", "After"),
    *("Resource", "Mounted", "Shifts", "Reason", "Setting"),
}
"""What these hold says nothing about the way the table writes numbers and dates."""

SIDES = _spellings(
    B="bottom bot back bottomside backside 背面 反面 底面", T="top front topside frontside 正面 顶面 頂面"
)
