// Package coverage holds the test that keeps the coverage table of docs/xtce.md
// true. For each element and attribute in the schemas of XTCE it generates
// documents, loads and compiles them, and sees what became of it.
//
// To bring in a part that the table lists as reported, move its name to a row
// that is honoured. The test then descends into it, and asks for the sample
// values and fixture definitions that it lacks.
package coverage
