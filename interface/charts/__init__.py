"""interface/charts"""
