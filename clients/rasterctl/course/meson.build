rasterctl_course_needs = [rasterctl_test, course_files, pages, client_channel, dependency('threads')]
rasterctl_course = declare_dependency(
  link_with: static_library('rasterctl_course',
    'course_check.c', 'grade.c', 'gradebook.c', 'handout_links.c', 'lab_graders.c', 'marks.c',
    'nodes.c', 'progress.c',
    c_args: rasterctl_args, dependencies: rasterctl_course_needs),
  dependencies: rasterctl_course_needs)
