preset_files = files(
  'text80x25.rast',
  'radio86rk.rast',
  'rc702.rast',
  'vt1802.rast',
  'coco.rast',
  'atom.rast',
  'vga640x480.rast',
  'svga800x600.rast',
  'rs170.rast',
  'palette.rast',
  'rgb332.rast',
)
