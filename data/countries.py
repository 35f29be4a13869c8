"""The bundled countries, and the credit that their sources are owed."""

COUNTRIES = {
    "AT": ("Austria", "AUT"),
    "BE": ("Belgium", "BEL"),
    "DE": ("Germany", "DEU"),
    "DK": ("Denmark", "DNK"),
    "EE": ("Estonia", "EST"),
    "ES": ("Spain", "ESP"),
    "FI": ("Finland", "FIN"),
    "FR": ("France", "FRATNP"),
    "GR": ("Greece", "GRC"),
    "IE": ("Ireland", "IRL"),
    "IT": ("Italy", "ITA"),
    "JP": ("Japan", "JPN"),
    "LT": ("Lithuania", "LTU"),
    "LU": ("Luxembourg", "LUX"),
    "LV": ("Latvia", "LVA"),
    "NL": ("Netherlands", "NLD"),
    "NO": ("Norway", "NOR"),
    "PL": ("Poland", "POL"),
    "PT": ("Portugal", "PRT"),
    "SE": ("Sweden", "SWE"),
    "SI": ("Slovenia", "SVN"),
    "SK": ("Slovakia", "SVK"),
    "UK": ("United Kingdom", "GBR_NP"),
    "US": ("United States", "USA"),
}
"""Each code's name, and its code in the Human Mortality Database."""

EUROZONE = (
    *("AT", "BE", "EE", "FI", "FR", "DE", "GR", "IE", "IT"),
    *("LV", "LT", "LU", "NL", "PT", "SK", "SI", "ES"),
)
"""McCarthy and Wang's group: the members of 2019, less Cyprus and Malta, which the HMD lacks."""

CREDITS = {
    "hmd": "Human Mortality Database. Max Planck Institute for Demographic Research, University "
    "of California, Berkeley, and INED. www.mortality.org (CC BY 4.0)",
    "wpp2024": "United Nations, World Population Prospects 2024, medium variant (CC BY 3.0 IGO)",
    "econ": "World Bank, World Development Indicators (CC BY 4.0)",
    "oecd": "OECD, labour force participation by sex and age",
}
