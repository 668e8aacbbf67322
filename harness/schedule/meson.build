sources += files(
  'coordinator.c', 'queue.c', 'quick_batch.c', 'slow_batch.c', 'task.c', 'thread_pool.c', 'threads.c',
)
