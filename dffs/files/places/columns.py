"""The columns that say where something is. The orders, factories and customers tables all have them."""

from dffs.files.table.schema import Column
from dffs.i18n import N_

_DEGREES_HELP = N_("In degrees. Coordinates count before a town; leave both empty to use the town.")


def _with_system_names(short: str, chinese: str) -> str:
    """Return the aliases of a coordinate that also name its system, such as 高德纬度 and lat_bd09."""
    latin = (f"{system} {short}, {short} {system}" for system in ("gcj02", "bd09", "wgs84"))
    return ", ".join((*latin, *(f"{maker}{chinese}" for maker in ("高德", "腾讯", "百度", "gps"))))


PLACE_COLUMNS = (
    Column(
        "latitude",
        N_("Latitude"),
        "lat, 纬度, 緯度, 北纬, 客户纬度, 收货纬度, customer latitude, " + _with_system_names("lat", "纬度"),
        unit="°",
        required=False,
        help=_DEGREES_HELP,
    ),
    Column(
        "longitude",
        N_("Longitude"),
        "lon, lng, long, 经度, 經度, 东经, 客户经度, 收货经度, customer longitude, "
        + _with_system_names("lng", "经度"),
        unit="°",
        required=False,
        help=_DEGREES_HELP,
    ),
    Column(
        "town",
        N_("Town"),
        "city, 城市, 所在城市, 城镇, 地市, 市, destination, 目的地, 收货地, location, place, 地点, 所在地, "
        "省市区, 省市, 所在地区",
        required=False,
        preferred="coordinates, lat lon, lat lng, lat long, lon lat, lng lat, 经纬度, 坐标, 收货坐标, 收货经纬度, "
        "高德坐标, 腾讯坐标, 百度坐标",
        help=N_("A city or county, such as Guangzhou. It can replace the coordinates."),
    ),
    Column(
        "county",
        N_("County or district"),
        "district, 区县, 县区, 所在区县, 区, 县, 县市区, 区县市, 區縣",
        required=False,
        help=N_("Places an order more exactly than its city."),
    ),
    Column(
        "address",
        N_("Address"),
        "delivery address, ship to address, street address, 收货地址, 送货地址, 交货地址, 详细地址, 客户地址, 地址",
        required=False,
        help=N_("Printed on the driver's sheet. Without a town or coordinates, it also gives the place."),
    ),
    Column(
        "province",
        N_("Province or state"),
        "ship to state, ship to province, delivery state, delivery province, 收货省份, 收货省, state, "
        "state province, province state, state code, 省份, 省, 所在省份, 所在省, 省自治区, 省直辖市, "
        "省市自治区, 省自治区直辖市, 省直辖市自治区, 州, 省州",
        required=False,
        help=N_("Tells towns of the same name apart."),
    ),
    Column(
        "country",
        N_("Country"),
        "ship to country, delivery country, country code, country region, 收货国家, 国家, 国家地区, 國家",
        required=False,
        help=N_("Tells towns of the same name apart."),
    ),
    Column(
        "coordinate_system",
        N_("Coordinate system"),
        "datum, crs, 坐标系, 坐标系统, 坐标类型",
        required=False,
        offered=False,
        help=N_("WGS-84 for GPS, GCJ-02 for Amap and Tencent, or BD-09 for Baidu."),
    ),
    Column(
        "approximate",
        N_("Approximate position"),
        "大致位置",
        required=False,
        offered=False,
        help=N_("dffs writes yes where it knows only the prefecture."),
    ),
)
