package manual

//go:generate go test -run TheManualLists -update
