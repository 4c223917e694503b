"""Classifying the statuses that ERP systems and planners give to order lines, in English and Chinese.

A status is *excluded* if the line must not be planned, and *open* if it certainly must. One that is neither, such as
"Draft", is planned with a notice.
"""

import re

from dffs.files.parse.text import NO, YES, name_key

MARKED = "✗ "
"""Begins the status of a line that is left out by a column that the user has named. Its header follows."""

_CANCELLED = (
    r"(order|line)?(cancel(l?ed)?(by[a-z]+)?|void(ed)?|deleted|annulled)"
    r"|([此该本]?订?单|客户)?已?(取消|作废|作廢|删除|撤销|撤单)(订单)?"
)
_EXCLUDED = re.compile(
    rf"{_CANCELLED}|rejected|closed|(fully)?(completed?|done|delivered|shipped|dispatched|fulfilled)"
    r"|returns?|returned|returnorder|credit(memo|note)|refunded|(on|credit)?hold|blocked|suspended"
    r"|(手工|手动|业务|自动|交易|整单|行)?已?(关闭|關閉|终止|中止|结案|結案|完成|完结|驳回|拒绝|暂停|暂缓|冻结|挂起)"
    r"|(已|全部|已全部)(发货|出货|出库|发运|送达|签收|交货|退款)|(已|销售)?退[货单](订?单)?|红字"
)
_RETIRED = re.compile(r"inactive|disabled|discontinued|obsolete|outofservice|已?(停用|禁用|停产|报废|失效)|维修中?")
_OPEN = re.compile(
    r"open|new|active|ok|confirmed|released|approved|accepted|booked|pending|planned|scheduled|processing|backorder(ed)?"
    r"|in(progress|process|production)|(standard|normal|sales?)(order)?|todeliver(andbill)?"
    r"|not(yet)?(delivered|shipped|cancell?ed|closed)|un(shipped|fulfilled)"
    r"|正常|有效|新建|已?(审核|审批|确认|核准|下达|下单|生效|排产|付款)(通过)?|[未待](发货|出货|出库|交货|排产|生产|完成)"
    r"|未(关闭|作废|取消|终止|冻结|结案)|(执行|进行|生产)中|(标准|普通)?销售(订单)?"
)
_FLAG = re.compile(
    r"(is|是否)?(已?(取消|作废|删除|关闭|终止|冻结|暂停)|cancell?ed|cancel|void|deleted|deletion|closed|(on)?hold)"
    r"(flag|indicator|标志|标记|状态)?|是否已?发货|已发货|shipped|delivered"
)
"""Headers of yes-or-no columns, such as "Cancelled", where a yes excludes the line."""
_REASON = re.compile(r"reasonforrejection|(rejection|cancel(lation)?)reason|deliveryblock|(拒绝|取消|作废)原因")
"""Headers such as "Reason for rejection", under which any text excludes the line."""
_OF_A_LINE = re.compile(r"(?<![a-z])(line|item)|(?<![执银进])行|业务[关终冻]|明细|分录", re.IGNORECASE)
_HINT = re.compile(r"cancel|on hold|do not ship|取消|作废|暂[不停缓]发|不要发", re.IGNORECASE)


def is_excluded(status: str) -> bool:
    """Tell whether a status keeps a line out of the plan: it is cancelled, completed, returned or on hold."""
    key = name_key(status)
    return status.startswith(MARKED) or any(pattern.fullmatch(key) for pattern in (_EXCLUDED, _FLAG, _REASON))


def is_retired(status: str) -> bool:
    """Tell whether a status says that a row of any table is out of use, such as a discontinued product."""
    return is_excluded(status) or bool(_RETIRED.fullmatch(name_key(status)))


def is_open(status: str) -> bool:
    """Tell whether a status is a usual one for a line that is still to be delivered."""
    return bool(_OPEN.fullmatch(name_key(status)))


def is_of_a_line(text: str) -> bool:
    """Tell whether a header or a status speaks of one line, as 行关闭人 does, and not of the whole order."""
    return bool(_OF_A_LINE.search(text))


def is_cancellation(note: str) -> bool:
    """Tell whether a note says that the line is cancelled, and nothing else."""
    return bool(re.fullmatch(_CANCELLED, name_key(note)))


def hints_at_cancellation(note: str) -> bool:
    """Tell whether a note mentions cancelling or holding the line anywhere in its text."""
    return bool(_HINT.search(note))


def status_under(header: str, text: str) -> str:
    """Return the status that a cell gives, taking its header into account.

    A "yes" under "Cancelled", or any text under "Reason for rejection", gives the header itself as the status. A "no"
    there gives an empty status.
    """
    key = name_key(header)
    if not (_FLAG.fullmatch(key) or _REASON.fullmatch(key)) or is_open(text) or is_excluded(text):
        return text
    if text.casefold() in NO:
        return ""
    return header if text.casefold() in YES or _REASON.fullmatch(key) else f"{header}: {text}"
