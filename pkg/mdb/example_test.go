package mdb_test

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func ExampleProblems() {
	var problems mdb.Problems
	problems.Addf(mdb.Warning, mdb.Source{File: "sat.xml", Line: 12}, "unresolved", "no type is named %q", "Volts")
	fmt.Println(problems[0])
	fmt.Println(problems.Err())

	problems.Addf(mdb.Error, mdb.Source{File: "sat.xml", Line: 90}, "xml", "the file is cut short")
	fmt.Println(problems.Err())
	// Output:
	// sat.xml:12: warning: no type is named "Volts"
	// <nil>
	// sat.xml:90: the file is cut short
}
