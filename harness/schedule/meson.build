sources += files(
  'coordinator.c', 'queue.c', 'quick_batch.c', 'screen.c', 'slow_batch.c', 'stopwatch.c',
  'task.c', 'thread_pool.c', 'threads.c',
)
