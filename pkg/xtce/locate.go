package xtce

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce/internal/xmltree"
)

// Locate fills in the Path of each problem that lies in one of the files,
// whether Load found it or a later step did. A step of a path has the element's
// name or, among several of a kind, its number:
//
//	/SpaceSystem[Sat]/TelemetryMetaData/ContainerSet/SequenceContainer[HK]/EntryList/ParameterRefEntry[3]
//
// It parses those files again, so that the model need not carry the paths.
func Locate(files []File, problems mdb.Problems) {
	byFile := map[string][]*mdb.Problem{}
	for i := range problems {
		if p := &problems[i]; p.Element > 0 {
			byFile[p.File] = append(byFile[p.File], p)
		}
	}
	for _, file := range files {
		wanted := byFile[file.Name]
		if wanted == nil || len(file.Data) > MaxFileSize {
			continue
		}
		text, _, err := xmltree.Decode(file.Data)
		if err != nil {
			continue
		}
		if root, err := xmltree.Parse(text); err == nil {
			slices.SortFunc(wanted, func(a, b *mdb.Problem) int { return cmp.Compare(a.Element, b.Element) })
			locate(root, pathStep(root, 0), wanted)
		}
	}
}

// locate serves the first of the sorted problems, as far as they lie in e, and returns the rest.
func locate(e xmltree.Element, path string, wanted []*mdb.Problem) []*mdb.Problem {
	for ; len(wanted) > 0 && wanted[0].Element == e.Number(); wanted = wanted[1:] {
		wanted[0].Path = path
	}
	total, seen := map[string]int{}, map[string]int{}
	for child := range e.Children() {
		total[child.Name()]++
	}
	for child := range e.Children() {
		seen[child.Name()]++
		if len(wanted) == 0 || wanted[0].Element > child.LastNumber() {
			continue
		}
		position := 0
		if total[child.Name()] > 1 {
			position = seen[child.Name()]
		}
		wanted = locate(child, path+pathStep(child, position), wanted)
	}
	return wanted
}

func pathStep(e xmltree.Element, position int) string {
	for attr := range e.Attrs() {
		if name := attr.Take(); attr.Name() == "name" && name != "" && len(name) <= maxNameLength {
			return "/" + e.Name() + "[" + name + "]"
		}
	}
	if position > 0 {
		return "/" + e.Name() + "[" + strconv.Itoa(position) + "]"
	}
	return "/" + e.Name()
}
