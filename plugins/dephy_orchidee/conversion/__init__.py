"""From the files that people have to a forcing that ORCHIDEE reads rightly."""
