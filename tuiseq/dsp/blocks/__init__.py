"""The parts that instruments and effects are built from: filters, delay lines, envelopes and waves."""
