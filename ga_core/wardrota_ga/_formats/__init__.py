"""The file formats of the field's public benchmarks."""
