package models

var simulationModels = []*Model{}
