"""Is an answer right, why is it wrong, and could tolerance make another one wrong?"""
