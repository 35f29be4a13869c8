"""interface/commands"""
