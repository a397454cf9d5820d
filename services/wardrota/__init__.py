"""The Wardrota service. Its public interface is the `wardrota` command, the events and the HTTP API."""

__all__: list[str] = []
