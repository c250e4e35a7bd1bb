"""Auditing a model file: did tolerance change its answer?"""
