graph [
  directed 0
  node [ id 0 label "Ann Lee" age 34 ]
  node [ id 1 label "José" ]
  node [ id 2 label "Zo&euml;" age 8 ]
  node [ id 3 label "bo" ]
  node [ id 4 label "cy" ]
  node [ id 5 label "di" ]
  edge [ source 0 target 1 weight 0.5 ]
  edge [ source 0 target 2 weight 2 ]
  edge [ source 1 target 2 weight 1.25 ]
  edge [ source 2 target 3 weight 3 ]
  edge [ source 3 target 4 weight 1 ]
]
