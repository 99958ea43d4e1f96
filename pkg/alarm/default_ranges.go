package alarm

// DefaultRanges returns the good bands that the database gives a field's
// engineering value outside any context, by the level that is raised beyond each.
func (r *Rules) DefaultRanges(id uint32) map[Level]Range {
	bands := map[Level]Range{}
	static := r.defaults[id]
	if static == nil || static.AppliesToRaw {
		return bands
	}
	for _, given := range static.Ranges {
		var band Range
		if given.Min != nil {
			band.Min = given.Min.Text
		}
		if given.Max != nil {
			band.Max = given.Max.Text
		}
		if !given.Inside {
			bands[Level(given.Level)] = band
		}
	}
	return bands
}
