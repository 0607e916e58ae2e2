package models

var earlyExerciseModels = []*Model{}

// autoAmerican is the model for an American series with no cash dividends, or
// nil if it needs the grid.
func autoAmerican(j *job) *Model { return nil }

// earlyScratch is a pricer's working memory for trees and exercise boundaries.
type earlyScratch struct{}
