package store

import "slices"

// RealTime narrows a view to what did not come as playback. It returns v.
func (v *View) RealTime() *View {
	v.segments = slices.DeleteFunc(v.segments, func(s *segment) bool { return s.playback() })
	return v
}
