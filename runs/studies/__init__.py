"""runs/studies"""
