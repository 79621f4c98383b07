from dephy_orchidee.checking import check as check
from dephy_orchidee.checking import solar_shift as solar_shift
from dephy_orchidee.conversion.converter import convert as convert
from dephy_orchidee.gathering import gather as gather
from dephy_orchidee.gathering import scatter as scatter
from dephy_orchidee.interpolation import interpolate as interpolate
from dephy_orchidee.interpolation import open_forcing as open_forcing
from dephy_orchidee.plotting import plot as plot
