# The target `tables` rewrites the generated files in the source tree, and the test of that name
# fails while one of them is out of date.
print_tables = executable('print_tables', 'print_tables.c', dependencies: [host, quick_link])
generate_tables = find_program('tables.py')
run_target('tables', command: [generate_tables, print_tables])
test('tables', generate_tables, args: [print_tables, '--check'], suite: 'unit')
