"""What the report leads with. `paths` takes funding and spillovers off each bank's path, `outcomes` holds its
lowest ratio against its hurdle, and `attention` makes one list of the banks from every view."""
