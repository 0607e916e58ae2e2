package models

var gridModels = []*Model{}

var grid = &Model{Name: "pde"}

// gridScratch is a pricer's working memory for grids and quadratures.
type gridScratch struct{}
