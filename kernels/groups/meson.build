vector_sources += files('metropolis_lanes.c', 'ram_lanes.c')
