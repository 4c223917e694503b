"""The products table: the weight and volume of one unit of each product, and its family."""

from dffs.files.parse.text import fold
from dffs.files.plant.definition import SHOWN_HELP, PlantTable, Use
from dffs.files.plant.references import PRODUCT_IDS, PRODUCT_NAMES, PartialPlant
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.report import listed
from dffs.files.table.rows import Rows, cells_of
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import Plant, Product

PRODUCTS = Schema(
    "products",
    N_("Products"),
    aliases="product, items, skus, 产品, 物料, 商品",
    anchors=("product", "name"),
    key=("product",),
    columns=(
        Column(
            "product",
            N_("Product"),
            f"{PRODUCT_IDS}, item no, item number, material, 产品, item, id, code, 编号, 编码",
            help=N_("As the orders call it."),
        ),
        Column("name", N_("Name"), f"{PRODUCT_NAMES}, 名称, description", required=False, help=SHOWN_HELP),
        Column(
            "weight_kg",
            N_("Unit weight (kg)"),
            "weight, unit weight, gross weight, 重量, 单件重量, 单位重量, 单重, 毛重",
            unit="kg",
            help=N_("Of one unit, packed."),
        ),
        Column(
            "volume_m3",
            N_("Unit volume (m³)"),
            "volume, unit volume, 体积, 单件体积, 单位体积",
            unit="m3",
            help=N_("Of one unit, packed."),
        ),
        Column(
            "family",
            N_("Family"),
            "product family, product group, group, category, 产品族, 产品系列, 系列, 品类, 产品类别, 产品大类, 类别",
            required=False,
            help=N_("A group of like products, for the machines and changeovers tables."),
        ),
    ),
)


def _read(reader: CellReader, _known: PartialPlant) -> tuple[Product, ...]:
    """Return the products. Spellings of a family that differ only in case or spacing become the first of them."""
    products = []
    families: dict[str, str] = {}
    for key, record in reader.identified("product"):
        name = reader.text(record, "name", required=False) or key
        bulk = reader.number(record, "weight_kg") or 0.0, reader.number(record, "volume_m3") or 0.0
        typed = (reader.has(record, "family") and reader.text(record, "family")) or ""
        if (family := families.setdefault(fold(typed), typed)) != typed:
            reader.notice_once(
                record, "family", _("This was taken as the family “{family}”.", family=family), routine=True
            )
        if key:
            products.append(Product(key, name, *bulk, family))
    return tuple(products)


def _review(reader: CellReader, plant: Plant) -> None:
    """Warn of products that cannot be made or carried. They become faults only when they are ordered."""
    made = {routing.product for routing in plant.routings}
    if unmade := [product.id for product in plant.products if product.id not in made]:
        cause = _("No factory makes these products: {names}.", names=listed(unmade))
        reader.notice(None, "", cause, _("Add routings before they are ordered."))
    for product, record in zip(plant.products, reader.table.records, strict=True):
        if not any(plant.fits(kind, product.weight_kg, product.volume_m3) for kind in plant.truck_types):
            reader.notice(record, "product", *oversized_unit(product.weight_kg, product.volume_m3))


def oversized_unit(weight_kg: float, volume_m3: float) -> tuple[str, str]:
    """Return the cause and the remedy for a product that no truck can carry."""
    cause = _("One unit ({kg:,g} kg, {m3:,g} m³) is larger than every truck may carry.", kg=weight_kg, m3=volume_m3)
    return cause, _("Check its weight and volume, the trucks and the fill limit.")


def _write(plant: Plant) -> Rows:
    return [["product", "name", "weight_kg", "volume_m3", "family"], *map(cells_of, plant.products)]


def _template() -> Rows:
    return [["product", "name", "weight_kg", "volume_m3"], [_("Example product"), None, 10, 0.08]]


TABLE = PlantTable(
    PRODUCTS,
    field="products",
    hint=N_("Weight and volume are those of one unit, as orders count them."),
    read=_read,
    write=_write,
    use=Use.REQUIRED,
    review=_review,
    omit_if_blank=("family",),
    template=_template,
    references={"product": ()},
)
