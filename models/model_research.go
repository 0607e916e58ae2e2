package models

var researchModels = []*Model{}
