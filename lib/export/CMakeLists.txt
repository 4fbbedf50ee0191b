# Exporters: files that apply an allocation.
