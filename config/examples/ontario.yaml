# Real Ontario prices and demand of 2003-2013, and Henry Hub gas, downloaded into resources/.
name: ontario
studies: [sizing, pricing]
prices:
  source: ieso
  years: [2003, 2013]
