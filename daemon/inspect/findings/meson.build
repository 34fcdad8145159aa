findings_lib = static_library('findings',
  'bitmap.c', 'dac.c', 'dma.c', 'finding_table.c', 'findings.c', 'font.c', 'memory.c', 'misuse.c',
  'probe.c', 'rates.c', 'signal.c', 'sources.c', 'text.c',
  'firmware/balance.c', 'firmware/code.c', 'firmware/future.c', 'firmware/interrupts.c',
  'firmware/program.c',
  include_directories: 'firmware', dependencies: [inspect_base])
findings = declare_dependency(link_with: findings_lib, include_directories: '.',
  dependencies: [inspect_base])
