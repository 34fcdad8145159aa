install_man('rasterctl.1', 'rasterd.1')
