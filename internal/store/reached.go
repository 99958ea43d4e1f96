package store

// Reached reports whether this process has taken in each partition of a topic
// up to an offset, written or not. It knows nothing of other replicas' shards.
func (s *Store) Reached(kind Kind, playback bool, ends []int64) bool {
	for partition, end := range ends {
		s.mu.Lock()
		shard := s.open[ShardID{Kind: kind, Playback: playback, Partition: partition}]
		s.mu.Unlock()
		if end > 0 && (shard == nil || shard.taken() < end) {
			return false
		}
	}
	return true
}

// taken is 0 while the shard is busy, and once it has dropped its rows.
func (s *Shard) taken() int64 {
	if !s.work.TryLock() {
		return 0
	}
	defer s.work.Unlock()
	if s.failure != nil {
		return 0
	}
	return s.position.Offset
}
