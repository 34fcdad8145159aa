# A board, and the work that is done on it. All that a worker thread runs is here, where no host can
# be seen.
host_work_lib = static_library('host_work',
  'hosted_board.c', 'job.c', 'json_text.c', 'pace.c', 'picture_stream.c', 'poll_job.c',
  'update_throttle.c', 'watchers.c', 'fetch/fetch.c', 'fetch/resources.c', 'fetch/sequels.c',
  include_directories: 'fetch', dependencies: [mailbox, clip, inspect, pictures])
host_work = declare_dependency(link_with: host_work_lib, include_directories: ['.', 'fetch'],
                               dependencies: [mailbox, inspect, pictures])
