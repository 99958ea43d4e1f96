package govsat_test

import (
	"bytes"
	"fmt"

	"github.com/perigee-ground/perigee/pkg/xtce"
	"github.com/perigee-ground/perigee/pkg/xtce/govsat"
)

func ExampleCheck() {
	files, err := xtce.ReadFiles("testdata/conforming.xml")
	if err != nil {
		fmt.Println(err)
		return
	}
	files[0].Data = bytes.Replace(files[0].Data, []byte(">GovSat<"), []byte(">Other<"), 1)
	for _, problem := range govsat.Check(files) {
		fmt.Println(problem.Source, problem.Kind)
	}
	// Output: testdata/conforming.xml:4 govsat/file-type
}
