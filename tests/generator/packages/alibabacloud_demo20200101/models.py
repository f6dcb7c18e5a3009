from typing import BinaryIO


class Model:
    """A field `page_size` is `PageSize` on the wire, unless `odd` says otherwise."""

    odd = ()

    def __init__(self, fields=()):
        vars(self).update({name: value for name, value in dict(fields).items() if name != "self"})

    def to_map(self):
        fields = {name: value for name, value in vars(self).items() if value is not None}
        fields.pop("__class__", None), fields.pop("validate", None)
        return {
            dict(self.odd).get(n, n.title().replace("_", "")): plain(v) for n, v in fields.items()
        }


def plain(value):
    if isinstance(value, list):
        return list(map(plain, value))
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return value.to_map() if isinstance(value, Model) else value


class Filter(Model):
    odd = (("text", 'a"\\\n{b}网'),)

    def __init__(self, key: "str" = "", text: "str" = "", any_of: "list[Filter]" = ()):
        super().__init__({name: value or None for name, value in locals().items()})


class Request(Model):
    def __init__(
        self,
        region_id: str = "",
        page_number: int = 0,
        client_token: str = "",
        filter: Filter = None,
        vector: list[float] = (),
        ids: list[str] = (),
        labels: dict[str, str] = (),
    ):
        super().__init__({name: value or None for name, value in locals().items()})


class RegionalRequest(Model):
    def __init__(self, region_id: str = "", next_token: str = ""):
        self.next_token = next_token or None
        # This parameter is required.
        self.region_id = region_id or None


class Upload(Model):
    def __init__(self, body: BinaryIO = ()):
        super().__init__(locals())


class Thing(Model):
    def __init__(
        self,
        size: int = 0,
        price: float = 0,
        schema: str = "",
        model_config: str = "",
        list: list[str] = (),
        _from: str = "",
        parent: "Thing" = (),
    ):
        super().__init__({name: value or None for name, value in locals().items()})


class Body(Model):
    def __init__(self, things: list[Thing] = (), total_count: int = 0, next_token: str = ""):
        super().__init__({name: value or None for name, value in locals().items()})


class Response(Model):
    odd = (("body", "body"),)

    def __init__(self, body: Body = None):
        super().__init__(locals())
