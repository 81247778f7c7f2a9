operators: [boundary, negate, arithmetic]
